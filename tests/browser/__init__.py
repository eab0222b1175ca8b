"""A package, so that Chromium closes when these tests end.

Playwright keeps an event loop running, under which no other test could call `asyncio.run`.
"""
