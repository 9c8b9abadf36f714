import { definePackage } from 'lading';
import { Collection } from 'Storage';

export const GROUPS = ['Customs', 'Dispatch', 'Finance', 'Warehouse'];

/** An account. The demo's are desks and devices. */
export interface User {
  id: number;
  name: string;
  email: string;
  group: string;
  /** Shipments handled this month. */
  shipments: number;
}

export type Users = Collection<User>;

const ACCOUNTS: [name: string, group: string, shipments: number][] = [
  ['Berth planner', 'Dispatch', 184],
  ['Night shift', 'Dispatch', 97],
  ['Import desk', 'Customs', 142],
  ['Export desk', 'Customs', 118],
  ['Invoicing', 'Finance', 76],
  ['Cold store', 'Warehouse', 131],
  ['Gate scanner', 'Warehouse', 205],
  ['Yard crane', 'Warehouse', 88],
];

export default definePackage({
  stores: {
    Users: (): Users =>
      new Collection(
        'harbour.users',
        ACCOUNTS.map(([name, group, shipments], index) => ({
          id: index + 1,
          name,
          email: `${name.toLowerCase().replace(' ', '.')}@harbour.example`,
          group,
          shipments,
        })),
      ),
  },
});
