@echo off
rem Makes Loopwright, where it lies, open this user's .loop files.
set "classes=HKCU\Software\Classes"
reg add "%classes%\.loop" /ve /d Loopwright.Design /f
reg add "%classes%\Loopwright.Design" /ve /d "Loopwright design" /f
reg add "%classes%\Loopwright.Design\DefaultIcon" /ve /d "%~dp0loopwright.exe,0" /f
reg add "%classes%\Loopwright.Design\shell\open\command" /ve /d "\"%~dp0loopwright.exe\" \"%%1\"" /f
