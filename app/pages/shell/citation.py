"""The paper whose model this program implements."""

PAPER = (
    "R. J. Tomlin, T. Roy, T. L. Kirk, M. Marinescu and D. Gillespie, "
    "“Impedance response of ionic liquids in long slit pores”, J. Electrochem. Soc. 169, 120513 (2022)"
)
PAPER_IN_SHORT = "Tomlin et al. (2022)"
PAPER_DOI = "10.1149/1945-7111/ac89b5"
PAPER_URL = f"https://doi.org/{PAPER_DOI}"
