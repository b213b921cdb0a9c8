"""A whole model, decomposed by Dantzig and Wolfe's reformulation: `orbound.decompose`."""
