/* Stands in for Windows 10's bcryptprimitives.dll, which Wine 8 lacks and the spreadsheet reader links to.
   It goes into Wine's own folder, and never into a download. */

__declspec(dllimport) unsigned char SystemFunction036(void *buffer, unsigned long length); /* RtlGenRandom */

__declspec(dllexport) int ProcessPrng(void *buffer, unsigned long long length) {
    return SystemFunction036(buffer, (unsigned long)length);
}
