# Run `npm run setup` first, on the system and processor being packaged for: the kernels are built for the host.
appId: org.sluice.app
productName: Sluice
artifactName: Sluice-${version}-${os}-${arch}.${ext}

directories:
  output: dist/packages
  buildResources: electron/icons

files:
  # Its "imports" are how the engine finds the kernels.
  - package.json
  - bin/kernels.cjs
  - dist/shell/**
  - dist/renderer/**
  - dist/native/sluice.node
  - '!**/*.map'
  # Every other package is in the bundles. Reports need pdfkit with its dependencies, and two weights of their fonts.
  - '!**/node_modules/!(better-sqlite3|pdfkit|@noble|brotli|dfa|fflate|fontkit|linebreak|png-js|restructure|unicode-properties|unicode-trie|@expo-google-fonts|@fontsource|@fontsource-variable)/**'
  - '!**/node_modules/@expo-google-fonts/*/!(400Regular|700Bold)/*'
  - '!**/node_modules/@expo-google-fonts/**/*.png'
  - '!**/node_modules/@fontsource/*/files/!(*-400-normal.woff|*-700-normal.woff)'
  - '!**/node_modules/better-sqlite3/{build,deps,src}/**'

# A system loads a library only from a real file.
asarUnpack:
  - dist/native/sluice.node
  - '**/node_modules/better-sqlite3/**'

# Both native modules use Node-API, so the binaries that serve Node serve Electron.
npmRebuild: false

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  resetAdHocDarwinSignature: true

# The Windows installer makes Sluice the default program for each of these, so data files are listed by system.
fileAssociations:
  - ext: sluice
    name: Sluice session
    description: Sluice session
    mimeType: application/x-sluice-session
    role: Editor
    rank: Owner

win:
  target: nsis

nsis:
  oneClick: false
  # File associations need it.
  perMachine: true
  include: electron/installer.nsh

mac:
  target: dmg
  category: public.app-category.medical
  fileAssociations: &dataFiles
    - ext: fcs
      name: Flow cytometry data
      description: Flow cytometry data
      mimeType: application/vnd.isac.fcs
      role: Viewer
      rank: Alternate
    - ext: lmd
      name: List mode data
      description: List mode data
      mimeType: application/x-list-mode-data
      role: Viewer
      rank: Alternate

linux:
  target: AppImage
  category: Science
  fileAssociations: *dataFiles

appImage:
  # The default is --no-sandbox.
  executableArgs: []
