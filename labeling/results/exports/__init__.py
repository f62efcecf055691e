"""A run as files for a paper: tables, a workbook, figures and a report."""
