@echo off
rem Set up, then build the standalone app in dist\.
rem   packaging\build.bat [--without-training]
call "%~dp0run.bat" --version || exit /b 1
"%~dp0..\.venv\Scripts\python.exe" "%~dp0standalone\build.py" %*
