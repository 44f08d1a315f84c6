{ A knapsack from the last farmer back, on one number that rewards profit and then few boxes. }
program NamedFiles;
const
  Scale = 1024;
var
  gain: array[1..20, 0..1200] of longint;
  merit: array[1..21, 0..1000] of longint;
  height: array[1..20] of longint;
  farmers, capacity, f, take, room, cost, profit: longint;

function BestFrom(farmer, room: longint): longint;
var
  take, most, best, tried: longint;
begin
  most := height[farmer];
  if most > room then most := room;
  best := 0;
  for take := 0 to most do
  begin
    tried := gain[farmer, take] + merit[farmer + 1, room - take];
    if tried > best then best := tried;
  end;
  BestFrom := best;
end;

begin
  assign(input, 'zapallos.in');
  reset(input);
  assign(output, 'zapallos.out');
  rewrite(output);
  read(farmers, capacity);
  for f := 1 to farmers do
  begin
    read(height[f]);
    for take := 1 to height[f] do
    begin
      read(cost);
      gain[f, take] := gain[f, take - 1] + (10 - cost) * Scale - 1;
    end;
  end;
  for f := farmers downto 1 do
    for room := 0 to capacity do merit[f, room] := BestFrom(f, room);

  profit := (merit[1, capacity] + Scale - 1) div Scale;
  writeln(profit, ' ', profit * Scale - merit[1, capacity]);
  room := capacity;
  for f := 1 to farmers do
  begin
    take := 0;
    while gain[f, take] + merit[f + 1, room - take] <> merit[f, room] do inc(take);
    write(take, ' ');
    dec(room, take);
  end;
  writeln;
  close(output);
end.
