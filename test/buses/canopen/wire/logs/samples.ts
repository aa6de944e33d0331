// One small recording in each text format, written from the tools' own descriptions.

export const TRC = `;$FILEVERSION=2.1
;$STARTTIME=45000.5
;$COLUMNS=N,O,T,B,I,d,R,L,D
;   Start time: 15.03.2023 12:00:00.000.0
;---+-- ------+------ +- +- --+----- +- +- +--- +- -- --
      1         1.000 DT 1      0181 Rx -  4    00 28 00 0A
      2         1.250 ST 1         - Rx -  4    00 00 00 08
      3         2.000 RR 2      0701 Tx -  1
      4         3.000 FB 1  00000123 Rx -  9    01 02 03 04 05 06 07 08 09 0A 0B 0C
      5         3.500 EV 1  somebody pressed a key
      6         4.000 ER 1         - Rx -  5    04 00 02 00 00
      7         5.000 DT 1      0080 Tx -  0
`;

export const ASC = `date Mit Mär 15 12:00:00.000 2023
base hex  timestamps absolute
internal events logged
// version 9.0.0
Begin Triggerblock Mit Mär 15 12:00:00.000 2023
   0.000000 Start of measurement
   0.001000 1  181             Rx   d 4 00 28 00 0A  Length = 0 BitCount = 0 ID = 385
   0.001250 1  Statistic: D 0 R 0 XD 0 XR 0 E 0 O 0 B 0.00%
   0.002000 2  701             Tx   r 1
   0.003000 CANFD   1 Rx   123x  Torque   1 0 9 12 01 02 03 04 05 06 07 08 09 0A 0B 0C  102203  133   303000 0 0 0 0 0
   0.004000 1  ErrorFrame
   0.005000 CANFD   1 Tx    80            0 0 0  0  102203  133   200040 0 0 0 0 0
End TriggerBlock
`;

export const BUSMASTER = `***BUSMASTER Ver 3.2.2***
***PROTOCOL CAN***
***[START LOGGING SESSION]***
***START DATE AND TIME 15:3:2023 23:59:59:0***
***HEX***
***SYSTEM MODE***
***<Time><Tx/Rx><Channel><CAN ID><Type><DLC><DataBytes>***
23:59:59:9990 Rx 1 0x181 s 4 00 28 00 0A 
00:00:00:0000 Tx 2 0x701 sr 1 
00:00:00:0010 Rx 1 0x123 x 1 01 
00:00:00:0030 Tx 1 0x080 s 0 
***END DATE AND TIME 16:3:2023 0:0:1:0***
***[STOP LOGGING SESSION]***
`;

export const SAVVYCAN = `Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8
1000,00000181,false,Rx,0,4,00,28,00,0A,00,00,00,00,
3000,00000123,true,Rx,1,1,01,
5000,00000080,false,Tx,0,0,
`;

export const PYTHON_CSV = `timestamp,arbitration_id,extended,remote,error,dlc,data
0.001,0x181,0,0,0,4,ACgACg==
0.002,0x701,0,1,0,1,
0.003,0x123,1,0,0,12,AQIDBAUGBwgJCgsM
0.004,0x0,1,0,1,0,
`;

export const PRINTED = `Connected to SocketcanBus: socketcan channel 'can0'
Can Logger (Started on 2023-03-15 12:00:00.000000)
Timestamp:        0.001000        ID: 0181    S Rx                DL:  4    00 28 00 0a                 Channel: can0
Timestamp:        0.002000        ID: 0701    S   R            DLC:  1                                Channel: can1
Timestamp:        0.003000    ID: 00000123    X Rx     F BS       DL:  2    61 62                       'ab'    Channel: can0
`;

export const TEXT_SAMPLES = { TRC, ASC, BUSMASTER, SAVVYCAN, PYTHON_CSV, PRINTED };
