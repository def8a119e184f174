<linker>
  <!-- Library code that mc149 never runs, cut from the native binary: most of a binary ends up resident. -->

  <!-- CpuTemperature's path for Windows would bring an HTTP client and every unit of UnitsNet. -->
  <assembly fullname="Iot.Device.Bindings">
    <type fullname="Iot.Device.HardwareMonitor.OpenHardwareMonitor">
      <method signature="System.Void .cctor()" body="stub" />
      <method signature="System.Void .ctor()" body="remove" />
    </type>
  </assembly>
  <!-- A temperature is only read as a number, never printed with its unit or converted to another quantity. -->
  <assembly fullname="UnitsNet">
    <type fullname="UnitsNet.UnitsNetSetup">
      <method signature="System.Void .cctor()" body="stub" />
    </type>
  </assembly>
</linker>
