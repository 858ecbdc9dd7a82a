"""Small problems for the tests of the program around the solver."""
import netCDF4
import numpy as np

POINTS = np.random.default_rng(1).random((23, 2))

# The elements hold this solution exactly.
PLANE = """\
set End time = 0.5
subsection Velocity
  set Function expression = 1; 0.5
end
subsection Initial value
  set Function expression = x + \\
      2*y
end
subsection Boundary value
  set Function expression = x + 2*y - 2*t
end
subsection Method
  set Error control = none
  set Degree = 1
  set Initial refinement = 1
  set Time step = 0.125
end
"""


def plane(x, y, t):
    return x + 2 * y - 2 * t


# A hundred steps or more, on a mesh that follows the blob.
BLOB = """\
set Constants = w=0.01, eps=1e-4
subsection Domain
  set Lower corner = -1, -1
  set Upper corner = 1, 1
end
subsection Velocity
  set Function expression = y; -x
end
subsection Diffusivity
  set Function expression = eps
end
subsection Initial value
  set Function expression = exp(-((x+0.4)^2 + y^2)/(2*w))
end
subsection Exact solution
  set Function expression = w/(w+2*eps*t) * \\
      exp(-((x+0.4*cos(t))^2 + (y-0.4*sin(t))^2)/(2*w+4*eps*t))
end
subsection Accuracy
  set Tolerance = 1e-2
end
subsection Method
  set Maximum time step = 0.01
end
subsection Output
  set Interval = 0.125
end
"""

# With these, PLANE runs until it is stopped.
ENDLESS = {"End time": 1e6}


def write_flow(path, names, records, since, calendar="standard", degrees=False):
    """A NetCDF file of a flow that is the same all over 0 < x, y < 1, with a record each second."""
    with netCDF4.Dataset(path, "w") as data:
        for name, values, units in [("time", range(len(records)), f"seconds since {since}"),
                                    ("y", [0, 1], "degrees_north" if degrees else "m"),
                                    ("x", [0, 1], "degrees_east" if degrees else "m")]:
            data.createDimension(name, len(values))
            data.createVariable(name, "f8", name)[:] = values
            data[name].units = units
        data["time"].calendar = calendar
        for name, values in zip(names, np.transpose(records)):
            variable = data.createVariable(name, "f8", ("time", "y", "x"))
            variable[:] = values[:, None, None] * np.ones((2, 2))
            variable.units = "m/s"
