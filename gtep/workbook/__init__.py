"""Results as a spreadsheet: `sheets.py` says what a workbook holds, and `xlsx_file.py` writes it."""
