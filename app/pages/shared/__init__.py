"""Controls that several pages have, with the panels behind them."""
