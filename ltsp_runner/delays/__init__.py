"""What delays do to a plan, and planning with slack against them."""
