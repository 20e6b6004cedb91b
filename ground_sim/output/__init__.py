"""Results to what people read: key figures, tables, exports and reports."""
