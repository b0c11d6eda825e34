"""Writes channels on one time base in every format, and in every form of text.

`WRITERS[name]` is `(suffix, write)`, and `write(path, time, channels)` takes even times in seconds
and a dict of arrays. Text keeps six decimals of a value and a microsecond of time; ASCII UFF keeps
twelve digits of a value, and both kinds of UFF six digits of the time step. The timestamp forms
count from `NOON` or `BEFORE_MIDNIGHT`. No writer shares code with the readers.
"""

from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter

NOON = datetime(2024, 1, 31, 12)
BEFORE_MIDNIGHT = datetime(2024, 2, 1, 23, 59, 59, 900_000)
TITLE = ["Mätning på aggregat 2", "", "Operator;Site crew", "Channels;3", "# gain 2.5, ±10 V", ""]


def step_of(time):
    return (time[-1] - time[0]) / (len(time) - 1)


def decimals(value):
    return f"{value:.6f}"


def decimal_comma(value):
    return decimals(value).replace(".", ",")


def grouped(thousands, mark):
    return lambda value: f"{value:,.6f}".translate({ord(","): thousands, ord("."): mark})


def stamp(pattern, start=NOON):
    return lambda seconds: (start + timedelta(seconds=seconds)).strftime(pattern)


def write_text(
    path,
    time,
    channels,
    *,
    separator=",",
    number=decimals,
    clock=None,
    time_heading="time",
    heading=str,
    above=(),
    units=None,
    edit=list,
    newline="\n",
    encoding="utf-8",
):
    columns = [map(clock or number, np.asarray(time).tolist())]
    columns += [map(number, np.asarray(values).tolist()) for values in channels.values()]
    lines = [separator.join([time_heading, *map(heading, channels)])]
    if units:
        lines.append(separator.join(["s", *[units] * len(channels)]))
    lines += map(separator.join, zip(*columns, strict=True))
    Path(path).write_bytes(newline.join([*above, *edit(lines), ""]).encode(encoding))


def with_empty_rows(lines):
    return [lines[0], "", *lines[1:4], " ", ",,", *lines[4:], ",,,", ""]


def with_repeated_header(lines):
    middle = len(lines) // 2
    return [*lines[:middle], lines[0], *lines[middle:]]


def write_lvm(path, time, channels, *, x_column, segments=1):
    count = len(channels)
    lines = ["LabVIEW Measurement\t", "Writer_Version\t2", "Separator\tTab", "Decimal_Separator\t,"]
    lines += [f"X_Columns\t{'One' if x_column else 'No'}", "***End_of_Header***\t"]
    table = np.column_stack([time, *channels.values()])
    for part in np.array_split(table, segments):
        header = {"Samples": len(part), "X0": f"{part[0, 0]:.16E}", "Delta_X": f"{step_of(time):E}"}
        lines += ["\t", f"Channels\t{count}"]
        lines += [key + f"\t{value}".replace(".", ",") * count for key, value in header.items()]
        lines += ["***End_of_Header***\t", "\t".join(["X_Value", *channels, "Comment"])]
        for moment, *values in part.tolist():
            first = decimal_comma(moment) if x_column else ""
            lines.append("\t".join([first, *map(decimal_comma, values)]))
    Path(path).write_bytes("\r\n".join([*lines, ""]).encode("cp1252"))


def write_xlsx(path, time, channels, *, dates=False):
    with xlsxwriter.Workbook(path, {"constant_memory": True, "strings_to_formulas": False}) as book:
        book.add_worksheet("Notes").write(0, 0, "Simulated")
        sheet = book.add_worksheet("Data")
        sheet.write(0, 1, "Run 1")
        sheet.write_row(2, 1, ["time", *channels])
        style = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss.000"}) if dates else None
        noon = (NOON - datetime(1899, 12, 30)) / timedelta(days=1)
        for i, row in enumerate(np.column_stack([time, *channels.values()]).tolist(), 3):
            sheet.write_number(i, 1, noon + row[0] / 86400 if dates else row[0], style)
            sheet.write_row(i, 2, row[1:])


def write_hdf5(path, time, channels):
    with h5py.File(path, "w") as file:
        for name, values in {"time": time, **channels}.items():
            file[name] = values


def write_hdf5_attributes(path, time, channels):
    with h5py.File(path, "w") as file:
        for name, values in channels.items():
            dataset = file.create_dataset(f"unit 2/run/{name}", data=values, compression="gzip")
            dataset.attrs.update(start=time[0], delta=step_of(time), xunit="s")


def write_hdf5_records(path, time, channels):
    with h5py.File(path, "w") as file:
        file["log"] = np.rec.fromarrays([time, *channels.values()], names=["time", *channels])


def write_mat5(path, time, channels):
    scipy.io.savemat(path, {"time": time, **channels}, oned_as="column")


def write_mat7_struct(path, time, channels):
    run = {"fs": 1 / step_of(time), "t0": time[0], "note": "simulated", **channels}
    scipy.io.savemat(path, {"run": run}, do_compression=True)


def save_mat73(path, variables):
    """As MATLAB does: a text header in HDF5's user block, and each array transposed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            matrix = np.asarray(values).reshape(len(values), -1)
            file[name] = matrix.T
            kind = {"float32": "single", "float64": "double"}.get(matrix.dtype.name)
            file[name].attrs["MATLAB_class"] = np.bytes_(kind or matrix.dtype.name)
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_mat73(path, time, channels):
    save_mat73(path, {"time": time, **channels})


def write_tdms(path, time, channels, *, waveform):
    properties = {"wf_increment": float(step_of(time)), "wf_start_offset": float(time[0])}
    columns = channels if waveform else {"Time": time, **channels}
    with TdmsWriter(path) as writer:
        for part in np.array_split(np.arange(len(time)), 3):
            writer.write_segment(
                [
                    ChannelObject("run", name, values[part], properties if waveform else {})
                    for name, values in columns.items()
                ]
            )


def write_uff(path, time, channels, *, binary):
    """By the format's own description, record by record."""
    with Path(path).open("wb") as file:
        for node, (name, values) in enumerate(channels.items(), 1):
            data = np.asarray(values, "<f8")
            kind = f"    58b{1:6}{2:6}{11:12}{data.nbytes:12}{0:6}{0:6}{0:12}{0:12}"
            lines = ["    -1", kind if binary else "    58", name, *["NONE"] * 4]
            lines += [
                f"{1:5}{0:10}{0:5}{0:10} {'NONE':10}{node:10}{0:4} {'NONE':10}{0:10}{0:4}",
                f"{4:10}{len(data):10}{1:10}{time[0]:13.5E}{step_of(time):13.5E}{0:13.5E}",
                f"{17:10}{0:5}{0:5}{0:5} {'Time':20} {'s':20}",
                *[f"{0:10}{0:5}{0:5}{0:5} {'NONE':20} {'NONE':20}"] * 3,
            ]
            rows = ("".join(f"{x:20.11E}" for x in data[i : i + 4]) for i in range(0, len(data), 4))
            body = data.tobytes() if binary else "".join(f"{row}\n" for row in rows).encode()
            file.write("\n".join([*lines, ""]).encode() + body + b"    -1\n")


def text(suffix=".csv", **form):
    return suffix, partial(write_text, **form)


SWEDISH = {"separator": ";", "number": decimal_comma}
WRITERS = {
    "csv": text(),
    "utf8-mark": text(encoding="utf-8-sig", above=TITLE[:1]),
    "utf16": text(".txt", separator="\t", encoding="utf-16", newline="\r\n"),
    "utf16-unmarked": text(".txt", separator="\t", encoding="utf-16-be"),
    "cp1252": text(**SWEDISH, encoding="cp1252", above=TITLE, newline="\r\n"),
    "tabs": text(".tsv", separator="\t"),
    "tabs-decimal-comma": text(".txt", separator="\t", number=decimal_comma),
    "blanks": text(".dat", separator="   ", time_heading="# time [s]"),
    "blanks-decimal-comma": text(".dat", separator=" ", number=decimal_comma),
    "semicolons": text(separator=";"),
    "decimal-comma": text(**SWEDISH),
    "quoted-decimal-comma": text(number=lambda x: f'"{decimal_comma(x)}"'),
    "thousands-commas": text(number=lambda x: f'"{x:,.6f}"'),
    "thousands-points": text(separator=";", number=grouped(".", ",")),
    "thousands-spaces": text(separator=";", number=grouped("\u00a0", ",")),
    "exponents": text(number=lambda x: f"{x:.9E}"),
    "title-block": text(above=TITLE),
    "units-row": text(**SWEDISH, units="-"),
    "units-in-headings": text(time_heading="Time (s)", heading=lambda name: f"{name} [-]"),
    "case-and-spaces": text(separator=" , ", time_heading=" TIME", heading=str.swapcase),
    "empty-rows": text(edit=with_empty_rows),
    "trailing-separators": text(edit=lambda lines: [f"{line},," for line in lines]),
    "repeated-header": text(edit=with_repeated_header),
    "cr": text(newline="\r"),
    "milliseconds": text(time_heading="time [ms]", clock=lambda t: f"{t * 1000:.3f}"),
    "milliseconds-in-name": text(time_heading="time_ms", clock=lambda t: f"{t * 1000:.3f}"),
    "iso-timestamps": text(clock=stamp("%Y-%m-%dT%H:%M:%S.%fZ")),
    "day-first": text(**SWEDISH, clock=stamp("%d.%m.%Y %H:%M:%S,%f")),
    "month-first": text(clock=stamp("%m/%d/%Y %I:%M:%S.%f %p")),
    "month-name": text(clock=stamp("%d-%b-%Y %H:%M:%S.%f")),
    "date-and-time": text(time_heading="Date,Time", clock=stamp("%Y/%m/%d,%H:%M:%S.%f")),
    "past-midnight": text(clock=stamp("%H:%M:%S.%f", BEFORE_MIDNIGHT)),
    "posix-seconds": text(clock=lambda t: f"{1_706_702_400 + t:.6f}"),
    "lvm": (".lvm", partial(write_lvm, x_column=True)),
    "lvm-segments": (".lvm", partial(write_lvm, x_column=False, segments=3)),
    "xlsx": (".xlsx", write_xlsx),
    "xlsx-dates": (".xlsx", partial(write_xlsx, dates=True)),
    "hdf5": (".h5", write_hdf5),
    "hdf5-attributes": (".h5", write_hdf5_attributes),
    "hdf5-records": (".h5", write_hdf5_records),
    "mat5": (".mat", write_mat5),
    "mat7-struct": (".mat", write_mat7_struct),
    "mat73": (".mat", write_mat73),
    "tdms": (".tdms", partial(write_tdms, waveform=True)),
    "tdms-time-channel": (".tdms", partial(write_tdms, waveform=False)),
    "uff": (".uff", partial(write_uff, binary=False)),
    "uff-binary": (".uff", partial(write_uff, binary=True)),
}
