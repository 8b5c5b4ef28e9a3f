"""The acceptance frames in OpenSees (`opensees` 0.1.32), in N and mm, as the frame benchmark's peer."""

import numpy as np

from fireclause.solvers import frame as fr


def build(model: fr.Frame, elements: int):
    """Displacement-based thermal fibre elements with corotational geometry, on our own fibres."""
    from opensees.openseespy import Model

    plane = model.plane
    peer = Model(ndm=2, ndf=3) if plane else Model(ndm=3, ndf=6)
    kept = [0, 2, 4] if plane else list(range(6))
    section = model.members[0].section
    f_y, modulus = section.steel.proportional_limit[0], section.steel.modulus[0]
    peer.eval(f"uniaxialMaterial SteelECThermal 1 EC3 {f_y} {modulus}")
    cut = section.fibres
    places = zip(cut.z, 0 * cut.y if plane else cut.y, cut.area, strict=True)
    fibres = "\n".join(f"fiber {deep} {wide} {area} 1" for deep, wide, area in places)
    torsion = "" if plane else f"-GJ {section.torsional_stiffness}"
    peer.eval(f"section FiberThermal 1 {torsion} {{\n{fibres}\n}}")

    tags, positions = {}, {}

    def add_node(name, position):
        tags[name], positions[name] = len(tags) + 1, np.array(position)
        peer.eval(f"node {tags[name]} {words(positions[name][[0, 2]] if plane else position)}")

    for node in model.nodes:
        add_node(node.name, node.position)
        if node.fixed:
            peer.eval(f"fix {tags[node.name]} {words(int(fr.FREEDOMS[i] in node.fixed) for i in kept)}")
    heated = []
    for number, member in enumerate(model.members):
        start, end = positions[member.start], positions[member.end]
        flanges = "" if plane else words(np.cross(end - start, member.web))
        peer.eval(f"geomTransf Corotational {number + 1} {flanges}")
        chain = [member.start, *((number, i) for i in range(1, elements)), member.end]
        for i in range(1, elements):
            add_node(chain[i], start + (end - start) * i / elements)
        for i in range(elements):
            tag = number * elements + i + 1
            peer.eval(f"element dispBeamColumnThermal {tag} {tags[chain[i]]} {tags[chain[i + 1]]} 5 1 {number + 1}")
            if member.heating is not None:
                heated.append(tag)
    loads = "\n".join(f"load {tags[node.name]} {words(node.load[i] for i in kept)}" for node in model.nodes)
    peer.eval(f"pattern Plain 1 Linear {{\n{loads}\n}}")
    return peer, heated


def words(values):
    return " ".join(str(value) for value in values)


def _solve(peer, steps):
    peer.eval("test NormDispIncr 1e-6 25")
    return peer.eval(f"analyze {steps}").strip() == "0"


def failure_temperature(model: fr.Frame, elements: int, step: float):
    """The last temperature at which the frame stands with a positive definite tangent."""
    peer, heated = build(model, elements)
    peer.eval("system ProfileSPD; numberer RCM; constraints Plain; algorithm Newton; integrator LoadControl 0.1")
    peer.eval("test NormDispIncr 1e-6 25; analysis Static")
    assert _solve(peer, 10)
    peer.eval("loadConst -time 0.0")
    edge = 1.01 * abs(model.members[0].section.fibres.z).max()
    theta = 20.0
    while theta < 1000:
        rise = theta + step - 20
        load = f"eleLoad -ele {words(heated)} -type -beamThermal {rise} {-edge} {rise} {edge}"
        peer.eval(f"pattern Plain 2 Constant {{\n{load}\n}}; integrator LoadControl 0")
        if not model.plane:
            # The space element adds the whole thermal force in a step's first iteration, so that one is discarded.
            peer.eval("test NormDispIncr 1e-30 1; analyze 1; remove loadPattern 2; reactions")
        if not _solve(peer, 1):
            break
        if model.plane:
            peer.eval("remove loadPattern 2")
        theta += step
    return theta
