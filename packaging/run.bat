@echo off
rem Set up, then open a record, or the demo when none is named. Any abpview command works too.
setlocal
set "ROOT=%~dp0.."
set "FOUND="
for %%P in ("py -3.13" "py -3.12" "py -3.11" "python") do (
    if not defined FOUND %%~P -c "import sys; sys.exit(not 11 <= sys.version_info.minor <= 13)" >nul 2>&1 && set "FOUND=%%~P"
)
if not defined FOUND (
    echo abpview: Python 3.11, 3.12 or 3.13 is needed. 1>&2
    exit /b 1
)
%FOUND% "%ROOT%\packaging\environment.py" || exit /b 1
if "%~1"=="" (
    "%ROOT%\.venv\Scripts\abpview.exe" demo
    exit /b
)
"%ROOT%\.venv\Scripts\abpview.exe" %*
