#!/usr/bin/python3
"""Simplifies each job of a table with --patches, and prints the spread of the layouts.

Gmsh (Debian's python3-gmsh) reads each file, as a user's mesher would. The exit status is 1 if a
job fails, if the patches' area is off by more than 1e-5, or if their mesh is not conforming.
"""
import argparse
import collections
import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import gmsh
import numpy as np


def enclosed_area(path):
    """Opens a file and integrates round its free edges, by Richardson's rule on fine chords."""
    gmsh.clear()
    gmsh.model.occ.importShapes(str(path))
    gmsh.model.occ.synchronize()
    origin = np.array(gmsh.model.getValue(0, gmsh.model.getEntities(0)[0][1], []))
    total = 0
    for face in gmsh.model.getEntities(2):
        loops = np.zeros(3)
        for _, edge in gmsh.model.getBoundary([face], oriented=True):
            (low,), (high,) = gmsh.model.getParametrizationBounds(1, abs(edge))
            stops = np.linspace(low, high, 2049)
            points = np.reshape(gmsh.model.getValue(1, abs(edge), stops), (-1, 3)) - origin
            fine, coarse = (np.cross(p[:-1], p[1:]).sum(axis=0) for p in (points, points[::2]))
            loops += np.sign(edge) * (4 * fine - coarse) / 6
        total += np.linalg.norm(loops)
    return total


def meshes_as_one_surface(holes):
    """Whether the open model's triangles make one region with this many holes."""
    gmsh.model.mesh.generate(2)
    if any(len(gmsh.model.mesh.getElementsByType(2, tag)[0]) == 0
           for _, tag in gmsh.model.getEntities(2)):
        return False
    triangles = gmsh.model.mesh.getElementsByType(2)[1].reshape(-1, 3).tolist()
    sides = collections.Counter(frozenset((t[k - 1], t[k])) for t in triangles for k in range(3))
    nodes = {node for triangle in triangles for node in triangle}
    return max(sides.values()) <= 2 and len(nodes) - len(sides) + len(triangles) == 1 - holes


def edges_in_plane():
    """The open model's edges as polylines, in coordinates of its plane."""
    lines = []
    for _, edge in gmsh.model.getEntities(1):
        (low,), (high,) = gmsh.model.getParametrizationBounds(1, edge)
        lines.append(np.reshape(gmsh.model.getValue(1, edge, np.linspace(low, high, 400)), (-1, 3)))
    points = np.vstack(lines)
    extents = np.ptp(points, axis=0)
    if extents.min() < 1e-9 * extents.max():
        axes = np.eye(3)[np.argsort(-extents)[:2]]
    else:
        axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][:2]
    return [line @ axes.T for line in lines]


def draw(layouts, path):
    from matplotlib.figure import Figure

    rows = (len(layouts) + 2) // 3
    figure = Figure(figsize=(12, 3.2 * rows), tight_layout=True)
    for number, (title, lines) in enumerate(layouts, 1):
        axes = figure.add_subplot(rows, 3, number, title=title, aspect="equal")
        axes.axis("off")
        for line in lines:
            axes.plot(*line.T, color="#1f4e79", linewidth=0.8)
    figure.savefig(path, dpi=80, metadata={"Software": None})


def measure(program, root, job, suffix, options, folder):
    face, patches, report = (folder / name for name in ("face.step", f"patches.{suffix}", "r.json"))
    command = [program, "simplify", root / job["file"], "-o", face, "--patches", patches,
               "--report", report, "--tolerance", job["tolerance"], *options]
    if job["problem"] != "default":
        command += ["--problem", root / job["problem"]]
    subprocess.run(command, check=True, capture_output=True, text=True)
    result = json.loads(report.read_text())
    holes = face.read_text().count("FACE_BOUND(")
    holes -= "FACE_OUTER_BOUND(" not in face.read_text()
    area = enclosed_area(face)
    return {"patches": result["patches"]["count"],
            "patches for each edge": result["patches"]["count"] / len(result["edges"]),
            "least scaled Jacobian": result["patches"]["min_scaled_jacobian"],
            "area error": abs(enclosed_area(patches) / area - 1),
            "faces for each patch": len(gmsh.model.getEntities(2)) / result["patches"]["count"],
            "conforming": meshes_as_one_surface(holes)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("jobs", type=Path, help="tab-separated, with file, problem and tolerance")
    parser.add_argument("--only", default="", help="a pattern for 'file problem tolerance'")
    parser.add_argument("--picture", help="draw the layouts in this PNG file")
    parser.add_argument("--format", choices=["step", "igs"], default="step")
    arguments, options = parser.parse_known_args()
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    rows, layouts, failures = [], [], 0
    with arguments.jobs.open() as table, tempfile.TemporaryDirectory() as folder:
        for job in csv.DictReader(table, delimiter="\t"):
            name = " ".join(job[key] for key in ("file", "problem", "tolerance"))
            if not re.search(arguments.only, name):
                continue
            try:
                row = measure(arguments.program, arguments.jobs.parent, job, arguments.format,
                              options, Path(folder))
            except subprocess.CalledProcessError as error:
                failures += 1
                print(name, "FAILED", error.stderr.strip().rpartition("\n")[2], flush=True)
                continue
            passed = row.pop("conforming") and row["area error"] <= 1e-5
            failures += not passed
            rows.append(row)
            if arguments.picture:
                layouts.append((f"{Path(job['file']).stem}: {row['patches']}", edges_in_plane()))
            print(name, *(f"{x:.3g}" for x in row.values()), "" if passed else "FAILED", flush=True)
    if layouts:
        draw(layouts, arguments.picture)
    if len(rows) > 1:
        print("\n| | least | first quartile | median | third quartile | most |\n" + "|---" * 6 + "|")
        for key in rows[0]:
            values = [row[key] for row in rows]
            spread = [min(values), *statistics.quantiles(values, method="inclusive"), max(values)]
            print("|", key, "|", " | ".join(f"{x:.3g}" for x in spread), "|")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
