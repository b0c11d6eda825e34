"""How a campaign's results are shown: the same blocks serve report, workbook and terminal."""
