"""What a block of columns or rows is to the component that owns it. Results go by this, never by its name."""

PLAN = "plan"
"""What is in service or built, and the rules on that"""
OPERATION = "operation"
"""How one asset may run, whatever the others do"""
COUPLING = "coupling"
"""The same, for rows that tie a generator's hours to each other"""
VOLTAGE_LAW = "voltage_law"
TAX_CREDITS = "tax_credits"
"""The output that earns a production tax credit, and its limits"""

ENERGY, CAPACITY, RESERVE, CREDITS, CARBON, TARGETS, BUDGET = SERVICES = (
    "energy",
    "capacity",
    "reserve",
    "credits",
    "carbon",
    "targets",
    "budget",
)
"""Requirements on many assets at once. Their duals are the prices at which assets are paid"""
