<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-wfdb-header">
    <comment>WFDB record</comment>
    <sub-class-of type="text/plain"/>
    <icon name="abpview"/>
    <glob pattern="*.hea"/>
  </mime-type>
</mime-info>
