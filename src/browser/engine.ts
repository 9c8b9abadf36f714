// For quirks that no feature test can show. Browsers have frozen `navigator.vendor`.

export const isChromium = (): boolean => navigator.vendor[0] === 'G';
export const isWebKit = (): boolean => navigator.vendor[0] === 'A';
export const isFirefox = (): boolean => !navigator.vendor;
