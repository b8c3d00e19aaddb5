"""The part that runs inside QGIS.

It may import only QGIS and the standard library, and must run on the Python 3.9 of QGIS 3.22.
"""


def classFactory(iface: object) -> object:
    from .plugin import Plugin

    return Plugin()
