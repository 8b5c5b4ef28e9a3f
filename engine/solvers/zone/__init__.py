"""One-zone and two-zone models of a fire in a room. SI units throughout, temperatures in kelvin."""

from .model import History, IntegrationError, Laws, Layer, Lining, Opening, Room, Switch
from .solve import simulate

__all__ = ["History", "IntegrationError", "Laws", "Layer", "Lining", "Opening", "Room", "Switch", "simulate"]
