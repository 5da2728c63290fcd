keep_separate_technologies: [Coal]  # so that each may retire alone
