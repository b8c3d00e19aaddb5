"""The tools and their setting, as QGIS registers them."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .ais import TrafficFromAis
from .layers import RunLayers
from .process import SETTING
from .runs import RunStudy


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "omrat_framework"

    def name(self) -> str:
        return "omrat-framework"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), SETTING, "The omrat command", "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(SETTING, None)

    def loadAlgorithms(self) -> None:
        for tool in (RunStudy, RunLayers, TrafficFromAis):
            self.addAlgorithm(tool())


class Plugin:
    def initProcessing(self) -> None:
        if not hasattr(self, "_provider"):
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    initGui = initProcessing

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self._provider)
