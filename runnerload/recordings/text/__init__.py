"""How text is understood: its encoding, dialect, cells and headings."""
