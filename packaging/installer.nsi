; The installer, for one user and with no administrator's rights. build.py defines the names in capitals.
!ifdef FOR_WINE
    Target amd64-unicode  ; 64-bit Wine cannot run the default. The official NSIS has no stubs for this one.
!else
    Unicode true
!endif
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\LeakGUI"
Name "LeakGUI"
BrandingText "LeakGUI ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\LeakGUI"
InstallDirRegKey HKCU "${KEY}" "InstallLocation"

VIProductVersion "${VERSION}.0"
VIAddVersionKey "ProductName" "LeakGUI"
VIAddVersionKey "ProductVersion" "${VERSION}"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "FileDescription" "LeakGUI installer"
VIAddVersionKey "CompanyName" "${PUBLISHER}"
VIAddVersionKey "LegalCopyright" "${PUBLISHER}. MIT licence."

!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs LeakGUI ${VERSION} for you alone. It needs no administrator's rights and \
    no network.$\r$\n$\r$\nAn earlier version is replaced. Your campaigns, recordings and settings are kept."
!define MUI_FINISHPAGE_RUN "$INSTDIR\leakgui.exe"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; The default installer is a 32-bit program, so it starts where LeakGUI cannot.
Function .onInit
    ${IfNot} ${RunningX64}
        MessageBox MB_OK|MB_ICONSTOP "LeakGUI needs 64-bit Windows." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

; Windows lets nobody write to a program that is running.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
                "LeakGUI is running. Save your work, close it, and press Retry." /SD IDCANCEL IDCANCEL`
            Abort "LeakGUI is running, so nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

; Only by name, since the user may keep files in the same folder.
!macro RemoveProgram
    !insertmacro WaitUntilClosed "leakgui.exe"
    !insertmacro WaitUntilClosed "leakgui-cli.exe"
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\leakgui.exe"
    Delete "$INSTDIR\leakgui-cli.exe"
    Delete "$INSTDIR\Licence.txt"
    Delete "$INSTDIR\Third-party licences.txt"
    RMDir /r "$LOCALAPPDATA\LeakGUI\Cache"  ; see kernel_cache.py
!macroend

Section
    ${If} ${FileExists} "$INSTDIR\leakgui.exe"
        !insertmacro RemoveProgram
    ${EndIf}
    SetOutPath "$INSTDIR"
    File /r "${BUNDLE}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut "$SMPROGRAMS\LeakGUI.lnk" "$INSTDIR\leakgui.exe"
    WriteRegStr HKCU "${KEY}" "DisplayName" "LeakGUI"
    WriteRegStr HKCU "${KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${KEY}" "DisplayIcon" "$INSTDIR\leakgui.exe"
    WriteRegStr HKCU "${KEY}" "Publisher" "${PUBLISHER}"
    WriteRegStr HKCU "${KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${KEY}" "NoRepair" 1
    SectionGetSize 0 $0
    WriteRegDWORD HKCU "${KEY}" "EstimatedSize" $0
SectionEnd

Section "Uninstall"
    !insertmacro RemoveProgram
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\LeakGUI.lnk"
    DeleteRegKey HKCU "${KEY}"
SectionEnd
