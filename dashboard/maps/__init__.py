"""The maps of a day and of a plan. They draw without the internet."""
