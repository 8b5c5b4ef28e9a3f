"""The comparisons of docs/validation.md, which have no single right answer and so are shown and not asserted."""

import math

from jobs import EXAMPLES, case, worked

import fireclause


def shown(job, name, changes):
    try:
        step = fireclause.run(job, changes | {"want": [name]}).results[name]
    except fireclause.InputError:
        return "no inputs"
    return step.state or f"{step.value.magnitude:.4g}"


def zones():
    office = EXAMPLES["office-zone"]
    for load in (300, 600, 900):
        changes = {"fire_load.q_f_d": f"{load} MJ/m2", "fire.duration": "180 min"}
        peaks = [
            shown(office, "fire.theta_max", changes | {"fire.model": model})
            for model in ("parametric", "one_zone", "two_zone")
        ]
        print(f"office, {load} MJ/m²: peak by parametric, one zone, two zones: {peaks}")
    # McCaffrey, Quintiere and Harkleroad, for a steady fire before flashover; in kW, m and s.
    room = {"width": "4 m", "depth": "4 m", "height": "2.5 m", "openings": [{"w": "1 m", "h": "2 m", "sill": "0 m"}]}
    lining = {"A": "70 m2", "rho_1": "1600 kg/m3", "c_1": "1000 J/kgK", "lambda_1": "0.7 W/mK", "s_1": "200 mm"}
    for kilowatts in (250, 500, 1000):
        load = {"q_f_d": "600 MJ/m2", "growth": "ultra_fast", "RHR_f": "250 kW/m2", "A_fi": f"{kilowatts / 250} m2"}
        job = {"fire": {"model": "two_zone", "duration": "10 min"}, "fire_load": load}
        job["compartment"] = room | {"linings": [lining]}
        loss = math.sqrt(0.7 * 1600 * 1000 / 600) / 1000
        correlated = 20 + 6.85 * (kilowatts**2 / (2 * math.sqrt(2) * loss * 70)) ** (1 / 3)
        print(f"{kilowatts} kW at 10 min: {worked(job, 'fire.theta_g(10 min)'):.0f} °C; MQH {correlated:.0f} °C")


def concrete():
    for member in ("beam", "column"):
        for minutes in (60, 90, 120):
            job, changes = EXAMPLES[f"concrete-{member}-methods"], {"fire.duration": f"{minutes} min"}
            changes |= {"actions.N_Rd": "2600 kN", "concrete.braced": True} if member == "column" else {}
            found = [shown(job, f"{name}.check", changes) for name in ("tabulated", "isotherm", "zone", "curvature")]
            print(f"{member}, R{minutes}: utilisation by tables, isotherm, zones, curvature: {found}")


def frames():
    for name in ("portal", "two-bay"):
        fillets = [
            worked(case(f"steel/{name}"), "frame.theta_cr", **{"frame.profiles[1].r": f"{r} mm"}) for r in (0, 5)
        ]
        print(f"{name}: {fillets[0]:.0f} °C of plates, {fillets[1]:.0f} °C with root fillets")


def main():
    zones()
    concrete()
    frames()
