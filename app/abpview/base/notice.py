"""What the product says of itself wherever it shows a pressure."""

RESEARCH_USE = "For research and review only. Not a medical device."
