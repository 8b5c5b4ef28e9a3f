"""The balances of mass and energy, as rates of change of the state.

The state is the gas (its pressure, then what each model adds) followed by the nodes of the linings.
Temperatures are integrated and masses follow from the gas law, so conservation is a test of the
solution and not a property of the scheme.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from .linings import Linings
from .model import Array, Laws, Room, Switch
from .vents import Column, flows

SEED_LAYER = 1e-3  # the upper layer starts this deep (m), since an empty one has no temperature


class Zone(NamedTuple):
    volume: float
    temperature: float
    density: float
    mass_rate: float
    energy_rate: float


class Exchange(NamedTuple):
    """The zones at one instant, and all that crosses their boundary."""

    zones: tuple[Zone, ...]  # upper first
    inflow: float
    outflow: float
    pyrolysis: float
    released: float
    convected: float
    radiated: float
    gained: list[float]  # by the front of each patch


class Model(ABC):
    tolerances: tuple[float, ...]  # absolute, one for each state of the gas

    def __init__(self, room: Room, laws: Laws, linings: Linings) -> None:
        self.room, self.laws, self.linings = room, laws, linings
        self.size = len(self.tolerances)
        self.outside = laws.density(room.pressure, room.ambient)
        self.open_area = room.roof_opening + sum(o.area_below(room.height) for o in room.openings)

    @abstractmethod
    def exchange(self, time: float, state: Array) -> Exchange: ...

    @abstractmethod
    def gas_rates(self, state: Array, zones: tuple[Zone, ...]) -> list[float]: ...

    def rates(self, time: float, state: Array) -> Array:
        now = self.exchange(time, state)
        solid = self.linings.rates(state[self.size :], now.gained, self.back_losses(state))
        return np.concatenate([self.gas_rates(state, now.zones), solid])

    def faces(self, state: Array) -> list[float]:
        return state[self.size + self.linings.fronts].tolist()

    def back_losses(self, state: Array) -> list[float]:
        backs = state[self.size + self.linings.backs].tolist()
        return [p.area * self.laws.back_loss(back) for p, back in zip(self.linings.patches, backs, strict=True)]

    def expansion(self, excess: float, zones: tuple[Zone, ...]) -> tuple[float, list[float], list[float]]:
        """Rates of the pressure, and of each zone's temperature and volume, in a room of fixed volume."""
        pressure, enthalpy = self.room.pressure + excess, self.laws.enthalpy_flow
        terms = []
        for volume, temperature, density, mass_rate, energy_rate in zones:
            heat = density * (enthalpy(1.0, temperature + 0.5) - enthalpy(1.0, temperature - 0.5))  # J/m³K
            warming = (energy_rate - enthalpy(mass_rate, temperature)) / (heat * volume)
            swelling = mass_rate / density + volume * warming / temperature
            yielding = volume * (1 / pressure - 1 / (heat * temperature))
            terms.append((heat, warming, swelling, yielding))
        rise = sum(term[2] for term in terms) / sum(term[3] for term in terms)
        temperatures = [warming + rise / heat for heat, warming, _, _ in terms]
        return rise, temperatures, [swelling - yielding * rise for _, _, swelling, yielding in terms]


class OneZone(Model):
    """State: excess pressure at the floor, temperature."""

    tolerances = (1e-4, 1e-2)

    def exchange(self, time: float, state: Array) -> Exchange:
        room, laws = self.room, self.laws
        excess, gas = state[:2].tolist()
        density = laws.density(room.pressure + excess, gas)
        inflow, _, outflow = flows(room, Column(excess, 0.0, density, density, self.outside))
        fire = laws.heat_release(time)
        fuel = laws.pyrolysis(fire)
        gained = [
            patch.area * (laws.convection(gas, face) + laws.radiation(gas, face))
            for patch, face in zip(self.linings.patches, self.faces(state), strict=True)
        ]
        leaving, entering = laws.enthalpy_flow(outflow, gas), laws.enthalpy_flow(inflow + fuel, room.ambient)
        radiated = laws.opening_radiation(self.open_area, gas)
        zone = Zone(
            room.floor_area * room.height,
            gas,
            density,
            laws.mass_balance(inflow, outflow, fuel),
            laws.energy_balance(fire, leaving, entering, sum(gained), radiated),
        )
        return Exchange((zone,), inflow, outflow, fuel, fire, leaving - entering, radiated, gained)

    def gas_rates(self, state: Array, zones: tuple[Zone, ...]) -> list[float]:
        rise, temperatures, _ = self.expansion(float(state[0]), zones)
        return [rise, *temperatures]


class TwoZone(Model):
    """State: excess pressure at the floor, upper and lower temperature, depth of the upper layer.

    The plume takes all the fire's heat to the upper layer, and air that enters sinks into the lower.
    The lower layer is transparent: the upper radiates through it to the floor, walls and openings.
    """

    tolerances = (1e-4, 1e-2, 1e-2, 1e-5)

    def __init__(self, room: Room, laws: Laws, linings: Linings, switch: Switch) -> None:
        super().__init__(room, laws, linings)
        self.switch = switch

    def exchange(self, time: float, state: Array) -> Exchange:
        room, laws, carried = self.room, self.laws, self.laws.enthalpy_flow
        excess, hot, cool, depth = state[:4].tolist()
        depth = min(max(depth, SEED_LAYER / 100), room.height - SEED_LAYER)
        level = room.height - depth
        light, heavy = laws.density(room.pressure + excess, hot), laws.density(room.pressure + excess, cool)
        inflow, out_lower, out_upper = flows(room, Column(excess, level, heavy, light, self.outside))
        fire = laws.heat_release(time)
        fuel, plume = laws.pyrolysis(fire), self.switch.entrainment(fire, level)
        from_upper, from_lower, radiated = self._losses(state, hot, cool, level)
        air, vapour, lifted = carried(inflow, room.ambient), carried(fuel, room.ambient), carried(plume, cool)
        smoke, spilt = carried(out_upper, hot), carried(out_lower, cool)
        upper = Zone(
            room.floor_area * depth,
            hot,
            light,
            laws.mass_balance(plume, out_upper, fuel),
            laws.energy_balance(fire, smoke, lifted + vapour, sum(from_upper), radiated),
        )
        lower = Zone(
            room.floor_area * level,
            cool,
            heavy,
            laws.mass_balance(inflow, out_lower + plume, 0.0),
            laws.energy_balance(0.0, spilt + lifted, air, sum(from_lower), 0.0),
        )
        gained = [a + b for a, b in zip(from_upper, from_lower, strict=True)]
        convected = smoke + spilt - air - vapour
        return Exchange((upper, lower), inflow, out_lower + out_upper, fuel, fire, convected, radiated, gained)

    def _losses(self, state: Array, hot: float, cool: float, level: float) -> tuple[list[float], list[float], float]:
        """Heat from the upper and from the lower layer to each patch, and radiation out of the openings."""
        laws, patches = self.laws, self.linings.patches
        above = [patch.area * patch.share_above(level) for patch in patches]
        open_below = sum(opening.area_below(level) for opening in self.room.openings)
        # What the interface emits spreads over everything beneath it.
        beneath = sum(patch.area for patch in patches) - sum(above) + open_below
        view = self.room.floor_area / max(beneath, self.room.floor_area)
        from_upper, from_lower = [], []
        for patch, bathed, face in zip(patches, above, self.faces(state), strict=True):
            clear = patch.area - bathed
            from_upper.append(bathed * laws.convection(hot, face) + (bathed + view * clear) * laws.radiation(hot, face))
            from_lower.append(clear * laws.convection(cool, face))
        return from_upper, from_lower, laws.opening_radiation(self.open_area - (1 - view) * open_below, hot)

    def gas_rates(self, state: Array, zones: tuple[Zone, ...]) -> list[float]:
        rise, temperatures, volumes = self.expansion(float(state[0]), zones)
        return [rise, *temperatures, volumes[0] / self.room.floor_area]

    def merged(self, time: float, state: Array) -> Array:
        """The state of one zone that holds the same mass at the same pressure."""
        zones = self.exchange(time, state).zones
        mixed = sum(zone.volume for zone in zones) / sum(zone.volume / zone.temperature for zone in zones)
        return np.concatenate([[state[0], mixed], state[self.size :]])
