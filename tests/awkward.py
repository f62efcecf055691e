"""Text that a page, a plot, a header or a spreadsheet could take for something else."""

# Wherever this word shows, the tag before it must show too, as typed.
WORD = "Zqzqzq"
TAGGED = f"<i>{WORD}"


def awkward(word):
    """A formula, the end of an attribute and of a script, markup, an entity, a Plotly field and bad TeX."""
    return f"""="'>{TAGGED}{word}</i></script>&amp;%{{x}}$\\x$,é"""


def awkward_file(name):
    """Storing a file replaces the characters that Windows forbids, such as angle brackets. These stay."""
    return f"='&amp;%41;é {name}"
