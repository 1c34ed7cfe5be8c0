/* loops.st in C. It follows harness.c. */

int32_t Random, Next, Mean, Median, Crc, Found, Total;
int32_t Samples[64], Sorted[16], Rack[8][16];

APART void scan(void) {
    Random = (Random * 1021 + 12345) % 65521;
    Samples[Next] = Random;
    Next = (Next + 1) % 64;

    Mean = 0;
    for (int i = 0; i < 64; i++) Mean += Samples[i];
    Mean /= 64;

    for (int i = 0; i < 16; i++) {
        int32_t held = Samples[(Next + 48 + i) % 64], j = i;
        for (; j > 0 && Sorted[j - 1] > held; j--) Sorted[j] = Sorted[j - 1];
        Sorted[j] = held;
    }
    Median = Sorted[8];

    uint16_t sum = 0xFFFF;
    for (int i = 0; i < 16; i++) {
        sum ^= Sorted[i] % 256;
        for (int j = 0; j < 8; j++) sum = sum & 1 ? (sum >> 1) ^ 0xA001 : sum >> 1;
    }
    Crc = sum;

    Rack[Random % 8][Next % 16] = Crc % 10;
    Found = 0;
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 16; j++) Found += Rack[i][j] == Median % 10;

    Total = (Total * 3 + Mean + Median + Crc + Found) % 1000003;
}

static void report(void) {
    REPORT(Total, Total);
}
