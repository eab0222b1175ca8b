"""Rules across fields. Each takes a draft and yields what is wrong with it."""
