"""The size of a rainflow matrix, which the JSON, the plots and the workbook share."""

CLASSES = 16
