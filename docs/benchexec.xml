<?xml version="1.0"?>
<benchmark tool="walksat_plugin.integrations.benchexec" timelimit="60 s" memlimit="2 GB">
  <option name="--no-model"/>

  <rundefinition name="paper"/>
  <rundefinition name="probsat">
    <option name="--rule">probsat</option>
    <option name="--max-flips">2e7</option>
  </rundefinition>

  <tasks name="formulas">
    <include>formulas/*.cnf</include>
  </tasks>

  <columns>
    <column title="flips">flips</column>
  </columns>
</benchmark>
