"""Set-up's feedback where there is no QGIS."""


class Console:
    """Prints every line. Ctrl+C does the cancelling."""

    def isCanceled(self) -> bool:
        return False

    def setProgress(self, percent: float) -> None:
        """The steps' names say enough."""

    def pushInfo(self, text: str) -> None:
        print(text, flush=True)

    setProgressText = pushWarning = pushConsoleInfo = pushInfo
