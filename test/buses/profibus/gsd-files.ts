// Made-up encoders, with the habits of vendors' files.
const field = (number: number, text: string, type: string, texts = 0) =>
  `ExtUserPrmData = ${number} "${text}"\n${type}\n${texts ? `Prm_Text_Ref = ${texts}\n` : ""}EndExtUserPrmData`;
const refs = (...pairs: [offset: number, field: number][]) =>
  pairs.map(([offset, number]) => `Ext_User_Prm_Data_Ref(${offset}) = ${number}`).join("\n");

const CLASS_2 = `Ext_Module_Prm_Data_Len = 18
Ext_User_Prm_Data_Const(0) = 0x00,0x0A,0x00,0x00,0x20,0x00, \\
                             0x02,0x00,0x00,0x00 ; the rest is padding
${refs([1, 1], [1, 2], [1, 3], [2, 4], [4, 5], [6, 6], [8, 7], [10, 8])}
;Ext_User_Prm_Data_Ref(11) = 99`;

export const ROTARY = `; Drehgeber für Tests
#Profibus_DP
Vendor_Name = "Müller; Söhne"
Model_Name = "DG 58"
Ident_Number = 0x4711
Slave_Family = 7@Müller
Modular_Station = 1
Max_Module = 1
Max_Diag_Data_Len = 63
Set_Slave_Add_supp = 1
Unit_Diag_Bit(4) = "Speicherfehler"
Unit_Diag_Bit(1) = "Unterspannung"
PrmText = 1
Text(0) = "Gray"
Text(1) = "Binär"
Text(2) = "Gray gekappt"
EndPrmText
PrmText = 2
Text(0) = "Ja"
Text(1) = "Nein"
EndPrmText
${field(1, "Zählrichtung", "Bit(0) 0 0-1")}
${field(2, "Klasse 2 Funktionalität", "Bit(1) 1 0-1")}
${field(3, "Skalierungsfunktion", "Bit(3) 1 0-1")}
${field(4, "Schritte pro Umdrehung (high)", "Unsigned16 0 0-0")}
${field(5, "Schritte pro Umdrehung (low)", "Unsigned16 8192 1-8192")}
${field(6, "Gesamtauflösung (high)", "Unsigned16 512 0-512")}
${field(7, "Gesamtauflösung (low)", "Unsigned16 0 0-65535")}
${field(8, "Filter", "Unsigned8 3 1,3,5")}
${field(9, "Messlänge in Schritten", "Unsigned32 3600 16-33554432")}
${field(10, "Umdrehungen Zähler", "Unsigned32 10 1-256000")}
${field(11, "Umdrehungen Nenner", "Unsigned16 3 1-16384")}
${field(12, "Ausgabecode", "Unsigned8 1 0-2", 1)}
${field(13, "Preset 2", "Unsigned32 0 0-33554432")}
${field(14, "Kurze Diagnose", "Bit(1) 1 0-1", 2)}
${field(15, "Korrektur", "Signed8 -2 -100-100")}
Module = "Klasse 1, 16 Bit" 0xD0
1
Ext_Module_Prm_Data_Len = 2
${refs([1, 1])}
EndModule
Module = "Klasse 2, 32 Bit" 0xF1
${CLASS_2}
EndModule
Module = "Klasse 2, 16 Bit" 0xF0
${CLASS_2}
EndModule
Module = "Klasse 2 mit Drehzahl" 0xF1,0xD0
${CLASS_2}
EndModule
Module = "Getriebe" 0xF1,0xD1
Ext_Module_Prm_Data_Len = 19
${refs([1, 1], [1, 14], [2, 15], [3, 9], [7, 10], [11, 11], [13, 12], [14, 13])}
EndModule
Module = "Standard" 0xC3,0xC1,0xC5,0xFD,0x00,0x51
EndModule
`;

/** The user data are the device's own, and nothing names their fields. */
export const plain = (more = "", userData = "0,0x0A,0,0,0x10,0,0,0,0x10,0") => `#Profibus_DP
Model_Name="Plain"
Ident_Number=0x4711
Slave_Family=7
Modular_Station=1
Max_Module=1
User_Prm_Data=${userData}
Module="Class 2" 0xF1
EndModule
${more}
`;

/** Fields of the device, each at its offset. */
export const fieldsAt = (...fields: [offset: number, text: string, type: string][]) =>
  fields.map(([offset, text, type], i) => `${field(i, text, type)}\n${refs([offset, i])}`).join("\n");
