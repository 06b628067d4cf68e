"""The commands: one table, and the menus, shortcuts and handlers made from it."""
