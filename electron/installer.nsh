; Lists Sluice under "Open with" for data files. An entry in fileAssociations would also make it their default program.

!macro customInstall
  WriteRegStr SHELL_CONTEXT "Software\Classes\Sluice.Data" "" "Flow cytometry data"
  WriteRegStr SHELL_CONTEXT "Software\Classes\Sluice.Data\DefaultIcon" "" "$appExe,0"
  WriteRegStr SHELL_CONTEXT "Software\Classes\Sluice.Data\shell\open\command" "" '"$appExe" "%1"'
  WriteRegStr SHELL_CONTEXT "Software\Classes\.fcs\OpenWithProgids" "Sluice.Data" ""
  WriteRegStr SHELL_CONTEXT "Software\Classes\.lmd\OpenWithProgids" "Sluice.Data" ""
!macroend

!macro customUnInstall
  DeleteRegValue SHELL_CONTEXT "Software\Classes\.fcs\OpenWithProgids" "Sluice.Data"
  DeleteRegValue SHELL_CONTEXT "Software\Classes\.lmd\OpenWithProgids" "Sluice.Data"
  DeleteRegKey SHELL_CONTEXT "Software\Classes\Sluice.Data"
!macroend
