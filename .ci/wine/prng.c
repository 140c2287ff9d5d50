// Go programs call ProcessPrng as they start, and Wine 8 has no bcryptprimitives.dll to give it.
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
	return RtlGenRandom(data, (ULONG)size);
}
