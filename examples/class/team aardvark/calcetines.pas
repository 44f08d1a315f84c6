{ The most socks for every parity, package by package, read from and written to the named files. }
program ParityTable;
var
  socks: array[1..200, 0..15] of longint;
  mask: array[1..200] of longint;
  bought: array[1..200, 0..65535] of boolean;
  most: array[0..1, 0..65535] of longint;
  total: array[0..15] of longint;
  source, target: text;
  p, m, i, j, size, state: longint;

procedure Consider(package, flips, gain, states: longint; before, after: PLongint);
var
  s, skipping, buying: longint;
begin
  for s := 0 to states - 1 do
  begin
    skipping := before[s];
    buying := before[s xor flips] + gain;
    bought[package, s] := buying >= skipping;
    if buying > skipping then skipping := buying;
    after[s] := skipping;
  end;
end;

begin
  assign(source, 'calcetines.in');
  reset(source);
  read(source, p, m);
  for state := 1 to 65535 do most[0, state] := -1000000000;
  for i := 1 to p do
  begin
    size := 0;
    for j := 0 to m - 1 do
    begin
      read(source, socks[i, j]);
      inc(size, socks[i, j]);
      if odd(socks[i, j]) then inc(mask[i], 1 shl j);
    end;
    Consider(i, mask[i], size, 1 shl m, @most[1 - i mod 2, 0], @most[i mod 2, 0]);
  end;

  state := 0;
  for i := p downto 1 do
    if bought[i, state] then
    begin
      for j := 0 to m - 1 do inc(total[j], socks[i, j]);
      state := state xor mask[i];
    end;
  assign(target, 'calcetines.out');
  rewrite(target);
  for j := 0 to m - 1 do write(target, total[j], ' ');
  writeln(target);
  close(target);
end.
