@echo off
rem Have this copy of abpview open .hea files, for this user.
rem   register.bat [--remove]
setlocal
set "CLASSES=HKCU\Software\Classes"
if "%~1"=="--remove" (
    reg delete "%CLASSES%\abpview.record" /f
    reg delete "%CLASSES%\.hea\OpenWithProgids" /v abpview.record /f
    exit /b
)
reg add "%CLASSES%\abpview.record" /ve /d "WFDB record" /f || exit /b 1
reg add "%CLASSES%\abpview.record\DefaultIcon" /ve /d "\"%~dp0abpview-window.exe\",0" /f || exit /b 1
reg add "%CLASSES%\abpview.record\shell\open\command" /ve /d "\"%~dp0abpview-window.exe\" view \"%%1\"" /f || exit /b 1
reg add "%CLASSES%\.hea\OpenWithProgids" /v abpview.record /t REG_NONE /f
