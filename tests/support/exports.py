"""The same three waves, as recording programs and wearables export them."""

import json

import numpy as np

FS, COUNT = 125, 750
TIMES = np.arange(COUNT) / FS
ECG = np.exp(-((TIMES % 0.8 - 0.2) ** 2) / 2e-4).round(3)
PPG = (1 + (TIMES % 0.8) * np.exp(-(TIMES % 0.8) / 0.15) * 9).round(3)
ABP = (PPG * 80).round(2)
OPENSIGNALS = {
    "sampling rate": FS,
    "column": ["nSeq", "I1", "A1", "A2", "A3"],
    "label": ["A1", "A2", "A3"],
    "sensor": ["ECG", "BVP", "ABP"],
    "date": "2024-3-15",
    "time": "10:0:0.0",
}
LABCHART = (
    "Interval=\t0.008 s\nExcelDateTime=\t4.5366416666666664e+04\t15/03/2024 10:00:00\n"
    "TimeFormat=\tStartOfBlock\n"
    "DateFormat=\t\nChannelTitle=\tECG\tPleth\tABP\nRange=\t5.000 mV\t10.000 V\t300.0 mmHg"
)
ACQKNOWLEDGE = "study.acq\n8 msec/sample\n3 channels\nECG - ECG100C\nmV\nPPG - PPG100C\nVolts\nABP\nmmHg"


def table(head, row):
    lines = (
        row.format(n=n, t=n / FS, ms=n * 8, min=n / FS / 60, e=ECG[n], p=PPG[n], a=ABP[n], nibble=n % 16)
        for n in range(COUNT)
    )
    return "\n".join([head, *lines, ""])


TABS = "{e}\t{p}\t{a}"
EXPORTS = {
    "labchart": table(LABCHART, "{t:.3f}\t" + TABS),
    "labchart without times": table(LABCHART, TABS),
    "labchart in ms": table(LABCHART.replace("0.008 s", "8 ms"), TABS),
    "labchart with decimal commas": table(LABCHART, "{t:.3f}\t" + TABS).replace(".", ","),
    "labchart with units": table(
        LABCHART + "\nUnitName=\t*\t*\tmmHg\nTopValue=\t*\t*\t300", "{t:.3f}\t" + TABS
    ),
    "labchart with a comment": table(LABCHART, TABS).replace(f"\t{ABP[9]}\n", f"\t{ABP[9]}\t#* head up\n"),
    "labchart with dates": table(LABCHART, "15/03/2024\t{t:.3f}\t" + TABS),
    "labchart with times of day": table(LABCHART, "10:00:0{t:.3f}\t" + TABS),
    "labchart saved as csv": table(LABCHART, "{t:.3f}\t" + TABS).replace("\t", ","),
    "labchart with a blank line": table(LABCHART + "\n", "{t:.3f}\t" + TABS),
    "labchart under a title": table(f"Study 4\n{LABCHART}", TABS),
    "labchart in quotes": table('"Interval="\t"0.008 s"\n"Channel Title="\t"ECG"\t"Pleth"\t"ABP"', TABS),
    "acqknowledge": table(
        f"{ACQKNOWLEDGE}\nmin\tCH1\tCH2\tCH3\t\n\t750\t750\t750\t", "{min:.6g}\t" + TABS + "\t"
    ),
    "acqknowledge in ms": table(
        f"{ACQKNOWLEDGE}\nmilliSec,CH1,CH2,CH40,\n,750,750,750,", "{ms},{e},{p},{a},"
    ),
    "acqknowledge without times": table(f"{ACQKNOWLEDGE}\nCH1\tCH2\tCH3\t\n750\t750\t750\t", TABS + "\t"),
    "acqknowledge with a date": table(
        ACQKNOWLEDGE.replace("\n8", "\nRecording on: 2024-03-15 10:00:00.000\n8")
        + "\nsec\tCH1\tCH2\tCH3\n\t750 samples\t750 samples\t750 samples",
        "{t:.3f}\t" + TABS,
    ),
    "counts under the headings": table("time,ECG,PPG,ABP\n,750,750,750", "{t},{e},{p},{a}"),
    "opensignals": table(
        f"# OpenSignals Text File Format\n# {json.dumps({'20:16:02': OPENSIGNALS})}\n# EndOfHeader",
        "{nibble}\t0\t" + TABS + "\t",
    ),
    "shimmer": table(
        '"sep=\t"\nS1_TimestampSync_Unix_CAL\tS1_ECG_LL-RA_24BIT_CAL\tS1_PPG_A13_CAL\tS1_ABP_CAL\t\nms\tmV\tmV\tmmHg\t',
        "17105995{ms:05}.0\t" + TABS + "\t",
    ),
    "shimmer capture": table(
        "Shimmer,Shimmer,Shimmer,Shimmer\nTimestamp,ECG,PPG,ABP\nCAL,CAL,CAL,CAL\nmSecs,mVolts,mVolts,mmHg",
        "{ms},{e},{p},{a}",
    ),
    "physionet with a day": table(
        "'Time and date','II','PLETH','ABP'\n'hh:mm:ss.mmm d','mV','NU','mmHg'",
        "'[00:25:0{t:.3f} 1]',{e},{p},{a}",
    ),
    "physionet as text": table(
        "   Elapsed time\t     II\t  PLETH\t    ABP\n   hh:mm:ss.mmm\t   (mV)\t   (NU)\t (mmHg)",
        "       0:0{t:.3f}\t" + TABS,
    ),
    "physionet in samples": table(
        "'sample interval','II','PLETH','ABP'\n'0.008 sec','mV','NU','mmHg'", "{n},{e},{p},{a}"
    ),
    "a rate in a title": table("Sampling rate: 125 Hz\nECG,PPG,ABP", "{e},{p},{a}"),
    "headings in a comment": table("# recorder 2\n# time,ECG,PPG,ABP", "{t},{e},{p},{a}"),
    "headings in a comment, with spaces": table("# time ECG PPG ABP", "{t} {e} {p} {a}"),
    "percent comments": table("% recorder 2\n% ward 4\ntime,ECG,PPG,ABP", "{t},{e},{p},{a}"),
    "another heading for the time": table("ECG,PPG,ABP,Recording time (s)", "{e},{p},{a},{t}"),
    "an unknown heading for the time": table("Aika,ECG,PPG,ABP", "{t},{e},{p},{a}"),
    "x in milliseconds": table("X [ms],ECG,PPG,ABP", "{ms},{e},{p},{a}"),
    "a count and a time": table("Sample,Offset (sec),ECG,PPG,ABP", "{n},{t},{e},{p},{a}"),
    "alarm text": table("time,II,PLETH,ABP", "{t},{e},{p},{a}").replace(
        "\n2.008,", ",** HR 130 > 120,ALARM\n2.008,"
    ),
    "alarm text in the first row": table("time,II,PLETH,ABP", "{t},{e},{p},{a}").replace(
        "\n0.008,", ",LEADS OFF\n0.008,"
    ),
    "alarm text in every row": table("time,II,PLETH,ABP", "{t},{e},{p},{a},No alarm"),
    "a clock time in a comment": table("Event,time,II,PLETH,ABP", ",{t},{e},{p},{a}").replace(
        "\n,1.0,", "\n10:32:05,1.0,"
    ),
    "a clock time in a note of time": table("time,II,PLETH,ABP,Event time", "{t},{e},{p},{a},")
    .replace(",\n1.0,", ",10:32\n1.0,")
    .replace(",\n2.0,", ",10:33\n2.0,"),
    "long": table("time,signal,value", "{t},II,{e}\n{t},PLETH,{p}\n{t},ABP,{a}"),
    "long with units": table("Kanal;Wert;Einheit;Zeit", "ABP;{a};mmHg;{t}\nII;{e};mV;{t}\nPleth;{p};;{t}"),
    "long under other headings": table("ts,what,y", "{ms},ECG,{e}\n{ms},PPG,{p}\n{ms},ART,{a}"),
    "long under a lead's name": table("t,v,ch", "{t},{e},II\n{t},{p},PLETH\n{t},{a},ABP"),
    "long with a patient": table(
        "case,time,track,val", "7,{t},SNUADC/ECG_II,{e}\n7,{t},SNUADC/PLETH,{p}\n7,{t},SNUADC/ART,{a}"
    ),
    "long by channel": "".join(
        table(head, row)
        for head, row in (("time,label,value", "{t},II,{e}"), ("", "{t},PLETH,{p}"), ("", "{t},ABP,{a}"))
    ),
}
