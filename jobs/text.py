def one_line(text: str) -> str:
    """A name as it can stand in a page, a header and any database."""
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())
