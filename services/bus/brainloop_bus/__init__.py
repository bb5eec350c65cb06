"""The bus service: broker and clock."""
