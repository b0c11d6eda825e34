"""One way to show things: tables, plots and pages, for terminal, browser and workbook."""
