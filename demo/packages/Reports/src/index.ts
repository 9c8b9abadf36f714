import { shipmentsChart } from 'Charts';
import { definePackage } from 'lading';
import { h, heading } from 'Widgets';
import './reports.css';

export default definePackage({
  views: {
    Card: (element, context) => element.append(shipmentsChart(context, 'Shipments by group', 'group')),
    Main(element, context) {
      element.append(
        heading('Reports', RELEASE),
        h(
          'div',
          { class: 'cards reports' },
          shipmentsChart(context, 'Shipments by user', 'name'),
          shipmentsChart(context, 'Shipments by group', 'group'),
        ),
      );
    },
  },
});
