import { classifyAddress, mayCall, parseAllowed } from './addresses.js';

const CLASSES = {
  public: ['8.8.8.8', '172.32.0.1', '100.128.0.1', '2606:4700::1111', '::ffff:8.8.8.8', '64:ff9b::808:808'],
  loopback: ['127.0.0.1', '127.255.0.9', '::1', '::ffff:127.0.0.1', '::ffff:7f00:1', '64:ff9b::7f00:1'],
  private: [
    '10.0.0.1',
    '172.16.0.1',
    '172.31.255.255',
    '192.168.1.1',
    '100.64.0.1',
    'fd00::1',
    'fec0::1',
    '::ffff:10.0.0.1',
    '64:ff9b::a00:1',
  ],
  'link-local': ['169.254.0.7', '168.63.129.16', 'fe80::1', 'fe80::1%eth0', '::ffff:169.254.0.7'],
  reserved: [
    '0.0.0.0',
    '0.1.2.3',
    '::',
    '224.0.0.1',
    '255.255.255.255',
    '198.18.0.1',
    '192.0.0.8',
    'ff02::1',
    '::7f00:1',
    '::ffff:0:7f00:1',
    '2002:7f00:1::',
    '2001:0:a00:1::1',
    '64:ff9b:1::a00:1',
    '4000::1',
    '0x7f.1',
    'example.com',
    '',
  ],
};

it.each(Object.entries(CLASSES).flatMap(([kind, addresses]) => addresses.map((address) => [address, kind])))(
  'classes "%s" as %s',
  (address, kind) => {
    expect(classifyAddress(address)).toBe(kind);
    expect(mayCall(address, [])).toBe(kind === 'public');
  },
);

it('takes an IPv4-compatible address for no public one', () => {
  expect(mayCall('::127.0.0.1', [])).toBe(false);
});

it('allows the listed addresses and ranges, in any of their forms, and no neighbour', () => {
  const allowed = parseAllowed(['10.1.0.0/16', '192.168.0.5', 'fd00::/64']);
  const may = (address: string) => mayCall(address, allowed);
  expect(
    ['10.1.2.3', '::ffff:10.1.2.3', '192.168.0.5', 'fd00::9'].filter((address) => !may(address)),
  ).toEqual([]);
  expect(['10.2.0.1', '192.168.0.6', 'fd00:0:0:1::9', '127.0.0.1'].filter(may)).toEqual([]);
});

it.each(['intranet', '10.0.0.0/33', '10/8'])('names the setting when it holds "%s"', (entry) => {
  expect(() => parseAllowed([entry])).toThrow(/KEDGE_OUTBOUND_ALLOW/);
});
