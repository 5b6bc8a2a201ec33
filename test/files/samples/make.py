"""Writes the samples beside it with other people's libraries: pip install pandas pyarrow polars openpyxl xlsxwriter."""
import datetime as dt
import pathlib
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa

here = pathlib.Path(__file__).parent
rows = 100
frame = pd.DataFrame(
    {
        "user": [["zoë", "007", 'a "b", c'][i % 3] for i in range(rows)],
        "at": [dt.datetime(2024, 5, 1, 9, 30) + dt.timedelta(hours=i, milliseconds=250) for i in range(rows)],
        "amount": [None if i % 10 == 1 else i / 4 for i in range(rows)],
        "paid": [i % 2 == 0 for i in range(rows)],
    }
)
frame.to_feather(here / "lz4.feather")
frame.astype({"user": "category"}).to_feather(here / "zstd.feather", compression="zstd", chunksize=40)
pl.from_pandas(frame).write_ipc(here / "polars.arrow")
table = pa.Table.from_pandas(frame.astype({"user": "category"})).replace_schema_metadata()
with pa.ipc.new_stream(here / "stream.arrows", table.schema) as writer:
    writer.write_table(table, max_chunksize=40)
frame.to_excel(here / "xlsxwriter.xlsx", index=False, engine="xlsxwriter")
with zipfile.ZipFile(here / "pandas.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("orders.csv", frame.to_csv(index=False))

book = openpyxl.Workbook()
book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
book.active["A1"] = "Exported from the shop"
sheet = book.create_sheet("Orders")
sheet["B1"] = "Orders, May 2024"
for row, values in enumerate([list(frame.columns), *frame.astype(object).where(frame.notna(), None).values], 3):
    for column, value in enumerate(values, 2):
        sheet.cell(row, column, value)
sheet = book.create_sheet("Shops")
sheet.append(["zip", "opens", "twice"])
sheet.append([2134, dt.time(9, 30), "=A2*2"])
sheet["A2"].number_format = "00000"
book.save(here / "openpyxl.xlsx")
