"""How large a week may be. Past these, reading stops before it takes the machine's memory."""

FILE_BYTES = 20_000_000
UNPACKED_BYTES = 150_000_000  # of a workbook, which is a zip archive
ROWS = 250_000  # of one table: enough for a road each way between any two sites
CELLS = 1_250_000  # of one table
HEADER_ROWS = 50  # the header is among this many rows that hold something
SITES = 500  # forests, mills and bases together
PRODUCTS = 200
DAYS = 28
TRUCKS = 2_000
LOADS = 50_000  # ordered in the week
NAME_LENGTH = 200
PROBLEMS = 100  # listed before reading gives up
