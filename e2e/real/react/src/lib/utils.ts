import { clsx, type ClassValue } from 'clsx';
import { twMerge } from 'tailwind-merge';

export const cn = (...classes: ClassValue[]) => twMerge(clsx(classes));
export const money = (amount: number) => amount.toLocaleString('de-DE', { style: 'currency', currency: 'EUR' });
export const percent = (share: number) => `${Math.round(share * 100)} %`;
