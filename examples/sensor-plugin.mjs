// deframe --plugin sensor-plugin.mjs --as sensor --hex '5301 02 0104 00eb 7562' -V

/** @type {import('deframe').Plugin} */
export default ({ CrcCheck, FCS16, fields, protocol, register, rule, u8, u16, udpPorts }) => {
  // magic:8 version:8 count:8, that many readings:16, crc:16
  const F = fields('sensor', {
    magic: u8('Magic', { base: 'hex' }),
    version: u8('Version'),
    count: u8('Readings'),
    reading: u16('Temperature', { format: (tenths) => `${tenths / 10} °C` }),
  });
  const CRC = new CrcCheck({ name: 'sensor.crc', label: 'CRC', size: 2, spec: 'Sensor §3' });
  const BAD_VERSION = rule('sensor.bad_version', 'warning', 'The version is not 1', 'Sensor §2');

  const sensor = protocol({
    name: 'sensor',
    title: 'Sensor Report',
    column: 'SENSOR',
    on: [udpPorts.at(7001)],
    dissect(c) {
      c.read(F.magic);
      if (c.read(F.version) !== 1) c.flag(BAD_VERSION);
      const count = c.read(F.count);
      c.info?.set(`${count} readings`);
      for (let i = 0; i < count; i++) c.read(F.reading);
      CRC.read(c, FCS16, c.start);
    },
  });
  register(sensor);
};
