"""One module a format. Each function returns a table's Layout, or None if it is not its own."""

from .._layout import Layout, Options
from .._text import Text
from . import (
    _actigraph,
    _apdm,
    _axivity,
    _delsys,
    _mbientlab,
    _opensim,
    _phyphox,
    _sensor_logger,
    _shimmer,
    _witmotion,
    _xio,
    _xsens,
    _yost,
)
from ._home_made import home_made

# Those with a banner come before those known only by their column names.
_READERS = (
    *(_actigraph.actigraph, _opensim.opensim, _xsens.dot, _xsens.mt_manager, _yost.yost),
    *(_apdm.named, _apdm.sparse, _delsys.delsys, _shimmer.legacy, _shimmer.consensys),
    *(_mbientlab.mbientlab, _sensor_logger.sensor_logger, _witmotion.witmotion),
    *(_xio.ximu, _xio.ximu3, _xio.ngimu, _phyphox.phyphox, _axivity.axivity),
)


def recognise(text: Text, options: Options) -> Layout:
    for reader in () if options.columns else _READERS:
        if layout := reader(text, options):
            return layout
    return home_made(text, options)
