import { expect } from '@playwright/test';

const link = (page, name) => page.getByRole('link', { name, exact: true }).click();
const button = (page, name) => page.getByRole('button', { name, exact: true }).click();
const sees = (page, text) => expect(page.getByText(text).first()).toBeVisible();

const BLANK = '<template><p /></template>';

/** Each application, with a tour whose steps fail unless the host and the features have one instance of every module. */
export const APPLICATIONS = {
  react: {
    config: 'vite.config.ts',
    folders: 'src/features/*',
    held: ['orders'],
    /** What is left of each feature's files before it is written. */
    emptied: {
      customers: { 'page.tsx': 'export default () => null;', 'badge.tsx': '' },
      orders: { 'index.tsx': 'export const Orders = () => null;', 'details.tsx': '', 'queries.ts': '' },
      overview: { 'index.tsx': 'export default () => null;' },
      settings: { 'index.tsx': 'export const Settings = () => null;' },
    },
    /** The features that import each other, and so ship together. */
    teams: [['settings'], ['orders', 'customers', 'overview']],
    /** An edit that takes nothing new from the host. */
    edit: {
      name: 'customers',
      file: 'src/features/customers/page.tsx',
      at: '/customers',
      text: 'Our customers',
    },
    tour: {
      overview: (page) => sees(page, '10.742,75'),
      async orders(page) {
        await link(page, 'Orders');
        await sees(page, '17. Mai 2026');
        await button(page, 'Density');
        await expect(page.getByRole('table')).toHaveAttribute('data-compact', 'true');
      },
      async dialog(page) {
        await button(page, 'Open 1042');
        await sees(page, 'pays in 14 Tage');
      },
      async customers(page) {
        await button(page, 'Close');
        await link(page, 'Customers');
        await page.getByRole('listitem').first().hover();
        await sees(page, 'Last order: 1041');
      },
      async settings(page) {
        await link(page, 'Settings');
        await expect(page.getByRole('switch')).toBeChecked();
        await page.getByLabel('Name').fill('Auditor');
        await expect(page.getByRole('banner')).toContainText('Auditor');
        await button(page, 'Save');
        await sees(page, 'Your session has ended');
        await sees(page, 'Signed out');
      },
    },
  },

  vue: {
    config: 'vite.config.js',
    folders: 'src/views/*',
    held: [],
    emptied: {
      account: { 'index.vue': BLANK },
      dashboard: { 'index.vue': BLANK },
      reports: { 'ShareReport.vue': BLANK, 'ShortageReport.vue': BLANK },
      stock: { 'List.vue': BLANK, 'Item.vue': BLANK },
    },
    teams: [['account'], ['stock'], ['reports'], ['dashboard']],
    edit: {
      name: 'reports',
      file: 'src/views/reports/ShortageReport.vue',
      at: '/reports/shortage',
      text: 'Running short',
    },
    tour: {
      dashboard: (page) => sees(page, 'Hinges'),
      async stock(page) {
        await link(page, 'Stock');
        await sees(page, '20. Oktober');
        await sees(page, 'Gesamt 3');
      },
      async item(page) {
        await link(page, 'Hinges');
        await button(page, 'Restock');
        await sees(page, '135');
      },
      async shortages(page) {
        await link(page, 'Shortages');
        await sees(page, 'Keine Daten');
      },
      async shares(page) {
        await link(page, 'Shares');
        await sees(page, 'Rails');
      },
      async account(page) {
        await link(page, 'Account');
        await page.getByLabel('Name').fill('Auditor');
        await expect(page.getByRole('banner')).toContainText('Auditor');
        await button(page, 'Save');
        await sees(page, 'Your session has ended');
        await sees(page, 'Signed out');
      },
    },
  },
};
