#include <adelm/app/parameters.h>

#include <algorithm>

namespace adelm {

Parameters::Parameters() {
  declare_top_level();
  declare_domain();
  declare_fields();
  declare_named_data();
  declare_method();
  declare_energy_control();
  declare_output();
}

void Parameters::declare_top_level() {
  table.enter("", "adelm solves du/dt + b . grad u - div(eps grad u) + c u = f.");
  table.add("Constants", bind.named_constants(constants),
            "Names that every expression and number may use, as in `a=1, b=2*a`.");
  table.add("Dimension", bind.number(problem.dimension), "1, 2 or 3.");
  table.add("Start time", bind.number(problem.start_time), "The time of the initial value.");
  table.add("End time", bind.number(problem.end_time), "The time at which the run ends.");
  table.add("Equation form", Binder::choice(problem.form, {"advective", "conservative"}),
            "The conservative form has div(b u) in place of b . grad u.");
  table.add("Steady state", Binder::flag(problem.steady_state),
            "Solve without du/dt, with all fields taken at the end time, and write the result as "
            "the solution at that time.");
  table.add("Reference date", Binder::text(problem.reference_date, "ISO 8601 date"),
            "The date of t = 0 in all dated data. By default, the first record of the velocity; if "
            "that is a formula, the first date at which all its data has begun.");
  table.add("Output directory", Binder::text(output.directory, "path"),
            "Where the results go, relative to the working directory.");
}

void Parameters::declare_domain() {
  using enum Domain::Shape;
  Domain &domain = problem.domain;
  const auto only_for = [&domain](const std::vector<Domain::Shape> &shapes, Binding binding) {
    binding.store = [&domain, shapes, store = binding.store](Value &value) {
      if (std::ranges::count(shapes, domain.shape) > 0)
        store(value);
    };
    return binding;
  };
  // The corners of the shape `data` have no defaults.
  const auto corner = [&](Point &target) {
    Binding binding = bind.coordinates(target);
    binding.store = [&domain, store = binding.store](Value &value) {
      if (domain.shape == data && Binder::means_unset(value.text))
        return;
      domain.cut_to_corners = domain.shape == data;
      store(value);
    };
    return only_for({box, data}, binding);
  };
  table.enter("Domain", "The keys of other shapes than the one chosen are ignored.");
  table.add("Shape", Binder::choice(domain.shape, {"box", "ball", "shell", "file", "data"}),
            "A box has the boundaries left, right, bottom, top and, in 3D, front and back (y; "
            "there bottom and top are z). Curved shapes have inner and outer, and a mesh has its "
            "physical names. `data` is the water of the velocity's own grid or mesh, with the "
            "boundaries coast and open.");
  table.add("Lower corner", corner(domain.lower_corner),
            "Of a box. By default, 0 in each direction. With both corners, the shape `data` is cut "
            "to them.");
  table.add("Upper corner", corner(domain.upper_corner),
            "Of a box. By default, 1 in each direction.");
  table.add("Repetitions", only_for({box}, bind.coordinates(domain.repetitions)),
            "The coarse cells of a box. By default, as many as make them nearly square.");
  table.add("Periodic", only_for({box}, bind.directions(domain.periodic)),
            "The directions in which a box is periodic.");
  table.add("Center", only_for({ball, shell}, bind.coordinates(domain.center)),
            "Of a ball or shell. By default, the origin.");
  table.add("Radius", only_for({ball, shell}, bind.number(domain.radius)),
            "Of a ball, or the outer one of a shell.");
  table.add("Inner radius", only_for({shell}, bind.number(domain.inner_radius)), "Of a shell.");
  table.add("Mesh file", Binder::path(domain.mesh_file),
            "A Gmsh file, for the shape `file`: version 2.2 or 4.1, text or binary.");
}

void Parameters::declare_fields() {
  declare_field("Velocity", problem.velocity, "b, with one component per direction.");
  declare_field("Diffusivity", problem.diffusivity,
                "eps: one component, or the rows of a symmetric tensor.");
  declare_field("Reaction", problem.reaction, "c. A positive value is a rate of decay.");
  declare_field("Source", problem.source, "f.");
  table.add("Points", bind.point_sources(problem.point_sources),
            "Point sources, which add to the field. A rate is mass per time, and a formula in t "
            "and named data; `Scale factor` does not apply to it. They need diffusion.");
  declare_field("Capacity", problem.capacity,
                "m in m (du/dt + b . grad u + c u - f) = div(m eps grad u), such as a water depth, "
                "a porosity or a cross-section. It is 1 unless given. It must be positive, but may "
                "vanish on the boundary. Mass is the integral of m u.");
  declare_field("Initial value", problem.initial_value, "u at the start time.");

  declare_field("Boundary value", problem.boundary_value,
                "u on the boundary. In an expression, `id` is the boundary's id and its name is a "
                "constant, as in `if(id == inlet, 1, 0)`.");
  Binding value_boundaries = Binder::list(problem.value_boundaries);
  value_boundaries.default_text = "inflow";
  value_boundaries.default_is_weaker = true;
  table.add("Boundaries", value_boundaries,
            "Where u is given: names, ids, `all`, or `inflow` for wherever the flow enters. A "
            "boundary listed by name or id beats `inflow` and `all`. Left unset, it is wherever "
            "the flow enters and no flux is given, whatever the names of the mesh.");

  declare_field("Boundary flux", problem.boundary_flux,
                "g in eps du/dn + alpha u = g. Where neither u nor g is given, there is no "
                "diffusive flux.");
  table.add("Boundaries", Binder::list(problem.flux_boundaries),
            "Where the flux is given: names, ids, `all` or `inflow`.");
  table.add("Transfer coefficient", Binder::text(transfer_coefficient, "expression"),
            "alpha, with the constants and variable names of this subsection. By default, zero.");
  table.add("Flux", Binder::choice(problem.flux, {"diffusive", "total"}),
            "With `total`, g is what flow and diffusion bring in together: eps du/dn - (b . n) u + "
            "alpha u = g. Then g = 0 closes a wall to settling matter.");

  declare_field("Exact solution", exact_solution,
                "If it is set, the run reports its true error. It has no influence on the run.");
}

void Parameters::declare_field(const std::string &name, Field &field, const std::string &help) {
  FieldSection &section = field_sections.emplace_back(FieldSection{name, &field});
  table.enter(name, help);
  table.add("Function expression", Binder::text(section.expression.text, "expression"),
            "A formula in x, y, z and t, with components separated by `;`. A field is zero unless "
            "it has a formula, a data file or a plugin.");
  table.add("Data file", Binder::paths(section.data.paths),
            "A table or ASPECT's ascii data (also gzipped), or NetCDF. A list or a `*` pattern "
            "names a series in time, or files with different variables.");
  table.add("Plugin", Binder::path(section.plugin.path),
            "A shared library built against `<adelm/plugin.h>`.");
  table.add("Function constants", bind.named_constants(section.expression.constants),
            "Constants for this formula alone.");
  table.add("Variable names", Binder::list(section.expression.variable_names),
            "Other names for the coordinates and, after them, the time.");
  table.add("Coordinate system", Binder::choice(section.coordinate_system, {"cartesian"}),
            "Lets a block from ASPECT be pasted.");
  table.add("Data variables", Binder::list(section.data.variables),
            "Which columns or variables to read. By default all columns, or those with the CF "
            "standard names of a velocity.");
  table.add("Data level", bind.number(section.data.level),
            "The level, counted from 0, that a 2D run reads of a 3D variable.");
  table.add("Data units", Binder::text(section.data.units, "text"),
            "Stands in for units that are missing or wrong in the files, as in `cm/s`.");
  table.add("Data time units", Binder::text(section.data.time_units, "text"),
            "The same for the times, as in `days since 1900-01-01`.");
  table.add("Data period", bind.number(section.data.period),
            "The records repeat after this time. Zero if they do not.");
  table.add("Data grid file", Binder::path(section.data.grid_file),
            "A file that holds the coordinates, mask or angle which the data files lack.");
  table.add("Scale factor", bind.number(field.scale_factor), "Multiplies the field.");
}

void Parameters::declare_named_data() {
  table.enter_family(
      "Data",
      "Each subsection of this one is a field with the keys of `Velocity`, which any formula may "
      "use by the subsection's name: `NAME` for one component, and `NAME_x`, `NAME_y` and `NAME_z` "
      "for more.",
      [this](const std::string &name) { declare_field("Data/" + name, problem.data[name], ""); });
}

void Parameters::declare_method() {
  table.enter("Accuracy", "What the run promises under `Error control = tolerance`.");
  table.add("Tolerance", bind.number(settings.tolerance),
            "At each output time after the start, the L2 norm of the error is at most this times "
            "S, the largest L2 norm of u up to then.");
  table.add("Reference scale", bind.number(settings.reference_scale, "none"),
            "If set, S is the norm of this constant: for a small signal on a large background.");

  table.enter("Method", "The defaults need no change to meet the tolerance.");
  table.add("Error control",
            Binder::choice(settings.error_control, {"tolerance", "energy", "none"}),
            "`energy` is the control of Hu, Lee, Xu and Zhang; `none` keeps mesh and step fixed.");
  table.add("Frame", Binder::choice(settings.frame, {"auto", "moving", "fixed"}),
            "`moving` follows characteristics, and `fixed` does not. `auto` takes whichever is "
            "cheaper; under `energy` and `none` it is `moving`.");
  table.add("Degree", bind.number(settings.degree, "auto"),
            "Of the polynomials, 1 to 6. Under `energy`, auto is 1.");
  table.add("Time order", bind.number(settings.time_order, "auto"),
            "1 to 5. Under `energy` it is 1.");
  table.add("Tracer", Binder::choice(settings.tracer, {"adaptive", "volume preserving"}),
            "How characteristics are traced.");
  table.add("Time step", bind.number(settings.time_step, "auto"),
            "The first step; under `Error control = none`, every step.");
  table.add("Maximum time step", bind.number(settings.maximum_time_step, "none"),
            "No step is longer.");
  table.add("Initial refinement", bind.number(settings.initial_refinement, "auto"),
            "Global refinements of the coarse mesh at the start.");
  table.add("Maximum refinement", bind.number(settings.maximum_refinement, "auto"),
            "No cell is refined more often.");
  table.add("Maximum unknowns", bind.number(settings.maximum_unknowns, "auto"),
            "Refinement stops here. Auto follows the memory available.");
  table.add("Bounds", bind.bounds(settings.bounds),
            "The solution, as sampled and written, stays between these. One may be `inf` or "
            "`-inf`.");
  table.add("Conserve mass", Binder::flag(settings.conserve_mass),
            "The integral of u changes only by boundary flux, source and reaction. Needs div b = 0 "
            "or the conservative form.");
}

void Parameters::declare_energy_control() {
  EnergySettings &energy = settings.energy;
  table.enter("Energy control", "Used under `Error control = energy`.");
  table.add("Time tolerance", bind.number(energy.time_tolerance), "For the time indicator xi.");
  table.add("Space tolerance", bind.number(energy.space_tolerance), "For the space indicator eta.");
  table.add("Coarsening tolerance", bind.number(energy.coarsening_tolerance),
            "For the coarsening indicator zeta.");
  table.add("Step reduction", bind.number(energy.step_reduction),
            "Multiplies a step that was rejected.");
  table.add("Step growth", bind.number(energy.step_growth), "Multiplies a step that may grow.");
  table.add("Growth threshold", bind.number(energy.growth_threshold),
            "The step grows when the time indicator is below this share of its tolerance.");
  table.add("Time indicator", Binder::choice(energy.time_indicator, {"characteristic", "eulerian"}),
            "`eulerian` is the usual indicator, for comparison.");
}

void Parameters::declare_output() {
  table.enter("Output", "The start and the end are always output times.");
  table.add("Interval", bind.number(output.interval),
            "The time between outputs, which are hit exactly. Zero for none in between.");
  table.add("Fields", Binder::flag(output.fields), "Write the solution for ParaView.");
  table.add("Sample points file", Binder::path(output.sample_points_file),
            "A table with the columns x[,y[,z]]. The values there go to samples.csv.");
  table.add("Grid", bind.counts(output.grid),
            "Also write solution.nc by the CF conventions, with u at the centres of this many "
            "equal cells over the bounding box.");

  table.enter("Checkpoint", "SIGUSR1, SIGTERM and Ctrl-C also stop a run with a checkpoint.");
  table.add("Steps between", bind.number(checkpoint.steps_between, "off"),
            "Write a checkpoint at each multiple of this step.");
  table.add("Wall time between", bind.number(checkpoint.wall_time_between, "off"),
            "Write a checkpoint this many seconds after the last.");
  table.add("Wall time limit", bind.number(checkpoint.wall_time_limit, "off"),
            "Stop with a checkpoint after this many seconds. Every job makes some progress.");
}

} // namespace adelm
